// Takes a picture from the clipboard. Copied cells come with a picture too, and stay text.
export default function ({ data: mostBytes, setTriggerValue }) {
  const take = (event) => {
    const file = [...event.clipboardData.files].find(({ type }) => type.startsWith("image/"));
    if (!file || event.clipboardData.getData("text/plain").includes("\t")) return;
    event.preventDefault();
    event.stopPropagation();
    const reader = new FileReader();
    reader.onload = () => setTriggerValue("picture", reader.result.split(",")[1]);
    reader.readAsDataURL(file.slice(0, mostBytes + 1)); // enough for the server to refuse it
  };
  window.removeEventListener("paste", window.tolerancePasting, true);
  window.addEventListener("paste", (window.tolerancePasting = take), true);
  return () => window.removeEventListener("paste", window.tolerancePasting, true);
}
