// Hands the server's word to the outbox, and gives the outbox its way to the server.
export default function ({ data, setStateValue }) {
  const known = (window.toleranceCourier ??= { edited: {}, gone: [] });
  const isNew = ([study, entry]) => JSON.stringify(entry) !== JSON.stringify(known.edited[study]);
  const news = Object.entries(data.edited).filter(isNew);
  if (news.length || data.gone.length !== known.gone.length) {
    recentStudies.update(Object.fromEntries(news), data.gone);
  }
  Object.assign(known, { edited: data.edited, gone: data.gone });
  outbox.hear(data, (batches) => setStateValue("batches", batches));
}
