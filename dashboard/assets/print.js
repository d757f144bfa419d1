function printReport(mark, triesLeft) {
  const preview = document.querySelector(".st-key-preview iframe")?.contentWindow;
  if (preview?.document.readyState === "complete" && preview.document.getElementById(mark)) preview.print();
  else if (triesLeft) setTimeout(printReport, 50, mark, triesLeft - 1);
}
