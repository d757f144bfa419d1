// Hands the server's word to the outbox, and gives the outbox its way to the server.

// Streamlit sends from a timer, which the browser holds back until it has painted what a key did.
// Sent at once, the server works during that painting.
function withoutTimer(send) {
  const { setTimeout } = window;
  window.setTimeout = (act, delay) => (delay ? setTimeout(act, delay) : queueMicrotask(act));
  try {
    send();
  } finally {
    window.setTimeout = setTimeout;
  }
}

export default function ({ data, setStateValue }) {
  const known = (window.toleranceCourier ??= { edited: {}, gone: [] });
  const isNew = ([study, entry]) => JSON.stringify(entry) !== JSON.stringify(known.edited[study]);
  const news = Object.entries(data.edited).filter(isNew);
  if (news.length || data.gone.length !== known.gone.length) {
    recentStudies.update(Object.fromEntries(news), data.gone);
  }
  Object.assign(known, { edited: data.edited, gone: data.gone });
  outbox.hear(data, (batches) => {
    const send = () => setStateValue("batches", batches);
    // A text field's own change must travel in the same message, so it keeps the timer.
    if (document.activeElement.closest(".sheet") && window.event?.type === "keydown") withoutTimer(send);
    else send();
  });
}
