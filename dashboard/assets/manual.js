// The browser looked for the address's heading before the manual was there.
(function reveal(triesLeft) {
  const heading = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (heading) document.fonts.ready.then(() => heading.scrollIntoView());
  else if (location.hash && triesLeft) setTimeout(reveal, 50, triesLeft - 1);
})(200);
