import { importProblems } from "./import-rules.mjs";
import { fail, listFiles, readText } from "./project.mjs";

const files = ["schemas", "src"].flatMap(listFiles).filter((file) => /\.tsx?$/.test(file));
const problems = files.flatMap((file) => importProblems(file, readText(file)));
if (problems.length > 0) fail(problems.join("\n"));
console.log(`Imports point one way in ${files.length} files.`);
