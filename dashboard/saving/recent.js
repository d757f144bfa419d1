export default function ({ parentElement, setTriggerValue }) {
  const add = (parent, tag, text = "") =>
    Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

  parentElement.querySelector(".recent")?.remove();
  const entries = recentStudies.read();
  if (!entries.length) return;
  const section = add(parentElement, "section");
  section.className = "recent";
  section.ariaLabel = "Recent";
  add(section, "p", "Recent");
  const list = add(section, "ul");
  for (const { study, title, change, at } of entries) {
    const item = add(list, "li");
    const link = add(item, "a", title);
    link.href = `?study=${encodeURIComponent(study)}`;
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      setTriggerValue("chosen", study);
    };
    add(item, "small", change).title = change ?? "";
    add(item, "small", new Date(at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }));
  }
}
