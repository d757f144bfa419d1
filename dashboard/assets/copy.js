// Over plain HTTP there is no clipboard object, which the button that copies a link needs.
if (!navigator.clipboard) {
  const writeText = async (text) => {
    const copy = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    window.addEventListener("copy", copy, true);
    document.execCommand("copy");
    window.removeEventListener("copy", copy, true);
  };
  Object.defineProperty(navigator, "clipboard", { value: { writeText } });
}
