import { describe, expect, it } from "vitest";
import { decodeText } from "../../../src/graph/read/text.ts";

const encodings = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16 LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(text, "utf16le").swap16(),
};

describe("decodeText", () => {
  it.each(Object.entries(encodings))("reads %s with and without a mark", (_name, encode) => {
    for (const text of ['{"a": "Zoë 😀 \ufffd"}\r\n', "名前: value\n", `"${"退款".repeat(900)}"`, "1", ""]) {
      expect(decodeText(encode(text), "f")).toBe(text);
      expect(decodeText(encode(`\ufeff${text}`), "f")).toBe(text);
    }
  });

  it("refuses a legacy code page with the place and the fix", () => {
    const bytes = Buffer.concat([Buffer.from("\ufffd\r\n😀 caf"), Buffer.from("é au lait", "latin1")]);
    expect(() => decodeText(bytes, "menu.json")).toThrow(
      expect.objectContaining({
        code: "invalid_file",
        message: expect.stringMatching(/^menu.json, line 2, column 6: .*code page.*Save it as UTF-8/),
      }),
    );
    expect(() => decodeText(bytes, "body", { code: "malformed_request" })).toThrow(
      expect.objectContaining({ code: "malformed_request" }),
    );
  });

  it("refuses text that is cut inside a character, and UTF-32", () => {
    expect(() => decodeText(Buffer.from("abé").subarray(0, 3), "f")).toThrow("line 1, column 3");
    expect(() => decodeText(Buffer.from("abc", "utf16le").subarray(0, 5), "f")).toThrow("not valid UTF-16");
    expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0, 0, 0x31, 0, 0, 0), "f")).toThrow("UTF-32");
  });
});
