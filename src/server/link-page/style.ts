export const STYLE = `
:root {
  --page: #f5f6f8; --card: #fff; --ink: #191d24; --soft: #586170; --rule: #d9dde4; --edge: #7b8494;
  --accent: #1f5fd0; --on-accent: #fff;
  --good: #14642f; --good-wash: #e1f4e6; --bad: #ac1f1f; --bad-wash: #fce9e8; --note: #6d4600; --note-wash: #fff2cf;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111419; --card: #1b1f27; --ink: #e9ecf1; --soft: #a2abb9; --rule: #323946; --edge: #737d8e;
    --accent: #86b2ff; --on-accent: #0b1a33;
    --good: #8ee0a6; --good-wash: #15311e; --bad: #ffa39b; --bad-wash: #3d1a19; --note: #f6d488; --note-wash: #382b0c;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 1rem/1.5 system-ui, sans-serif; }
main { max-width: 40rem; margin: 0 auto; padding: 1.5rem 1rem 2rem; overflow-wrap: anywhere; }
h1, h2, h3, p, dl, dd, ol, pre, blockquote { margin: 0; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { margin: 1.5rem 0 .5rem; font-size: 1rem; }
.status { margin-bottom: .25rem; color: var(--soft); font-weight: 600; }
.soft, dt, footer { color: var(--soft); }
.words { white-space: pre-wrap; unicode-bidi: plaintext; }
h1 + p, h1 + dl, p + dl { margin-top: .75rem; }
h1, dd, .words, .card { overflow: clip; }

.banner { margin-bottom: 1.25rem; padding: .75rem 1rem; border-radius: .5rem; font-weight: 500; }
.banner.good { background: var(--good-wash); color: var(--good); }
.banner.bad { background: var(--bad-wash); color: var(--bad); }
.banner.note, mark { background: var(--note-wash); color: var(--note); }
mark { margin: 0 1px; padding: 0 .2em; border: 1px solid; border-radius: .2em; font-size: .75em; white-space: nowrap; }

.facts { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .25rem 1rem; }
.card { padding: .75rem 1rem; border: 1px solid var(--rule); border-radius: .5rem; background: var(--card); }
.card + .card { margin-top: .5rem; }
.card h3 { margin-bottom: .5rem; padding-bottom: .5rem; border-bottom: 1px solid var(--rule); }
.card h3, .value, pre { font: 1rem/1.45 ui-monospace, Menlo, Consolas, monospace; }
.card h3 { font-weight: 700; }
.card dl, .card ol { display: grid; grid-template-columns: minmax(0, 1fr); gap: .375rem; padding: 0; }
.card dl > div { display: flex; flex-wrap: wrap; align-items: baseline; column-gap: .75rem; }
.card dt { min-width: 4.5rem; font-size: .875rem; white-space: pre-wrap; }
.card .nested > dd { width: 100%; margin-top: .25rem; padding-left: .75rem; border-left: 2px solid var(--rule); }
.card ol { counter-reset: item; }
.card li { display: grid; grid-template-columns: max-content minmax(0, 1fr); align-items: baseline; gap: .5rem; }
.card li::before { counter-increment: item; content: counter(item) "."; color: var(--soft); font-size: .875rem; }
.card blockquote { margin-top: .25rem; padding-left: .75rem; border-left: 2px solid var(--rule); }
.value, pre { white-space: pre-wrap; }
.text::before, .text::after { content: '"'; color: var(--soft); }
pre, .small { font-size: .875rem; }

form { margin-top: 1.5rem; }
label { display: block; margin-bottom: .5rem; font-weight: 700; }
label span { font-weight: 400; }
textarea, button { padding: .75rem; border: 1px solid var(--edge); border-radius: .5rem; font: inherit; }
textarea { display: block; width: 100%; background: var(--card); color: inherit; resize: vertical; }
form p { margin: .75rem 0; }
.buttons { display: flex; flex-wrap: wrap; gap: .75rem; }
button { flex: 1 1 8rem; min-height: 3rem; background: var(--card); color: inherit; font-weight: 600; cursor: pointer; }
button[value=approve] { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
button[value=reject] { color: var(--bad); }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
footer { margin-top: 2rem; font-size: .75rem; }
`;
