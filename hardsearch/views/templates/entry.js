// An entry's page: commands that run as they are pasted, and downloads that are saved from disk too.
"use strict";
const isOnDisk = location.protocol === "file:";

const quoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

// This page's folder holds the entry's file, so it is a zoo, and its full path works from any folder.
function nameThisFolder() {
  try {
    const folder = decodeURIComponent(new URL(".", location.href).pathname).replace(/\/$/, "");
    for (const flag of document.querySelectorAll(".command .zoo")) {
      flag.replaceChildren(" ", create("span", { className: "tight", textContent: "--zoo" }), ` ${quoted(folder)}`);
    }
    document.getElementById("elsewhere")?.remove();
  } catch (error) {
    if (!(error instanceof URIError)) throw error; // a path that is not UTF-8 cannot be pasted
  }
}

function addCopyButton(command) {
  const button = create("button", { textContent: "Copy" });
  button.addEventListener("click", async () => {
    const code = command.querySelector("code");
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy"), 1500);
    } catch {
      getSelection().selectAllChildren(code); // a page that is served without TLS has no clipboard
    }
  });
  command.append(button);
}

// From disk, a browser shows a linked file in place of saving it. It does save one that a script has made.
let unpacking;
async function save(link) {
  unpacking ??= new Promise((onload, onerror) => {
    document.head.append(create("script", { src: "downloads.js", onload, onerror }));
  });
  await unpacking;
  const name = link.getAttribute("href");
  const bytes = Uint8Array.from(atob(window.packedDownloads[name]), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const file = new Blob([await new Response(stream).arrayBuffer()], { type: "application/octet-stream" });
  create("a", { href: URL.createObjectURL(file), download: name }).click();
}

document.querySelectorAll(".command").forEach(addCopyButton);
for (const field of document.querySelectorAll("input.code")) {
  field.addEventListener("input", () => {
    const blanks = document.querySelectorAll(`.command var[data-flag="${field.dataset.flag}"]`);
    for (const blank of blanks) blank.textContent = quoted(field.value.trim() || "FILE.py:NAME");
  });
}
// A phone shows no scroll bar, so a drawing that is cut off says so.
const watcher = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    target.parentElement.classList.toggle("cut-off", target.scrollWidth > target.clientWidth + 12);
  }
});
for (const sheet of document.querySelectorAll(".part .sheet")) watcher.observe(sheet);
if (isOnDisk) {
  nameThisFolder();
  for (const link of document.querySelectorAll("a[download]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      save(link).catch(() => location.assign(link.href));
    });
  }
}
