// The studies that this browser has edited, newest first. The server never sees the list.
const recentStudies = {
  KEY: "tolerance-recent",
  MOST: 30,

  read() {
    try {
      return JSON.parse(localStorage.getItem(this.KEY)) ?? [];
    } catch {
      return [];
    }
  },

  // `edited` holds a title and the last change by study id, and `gone` the ids that no longer exist.
  update(edited, gone) {
    const fresh = Object.entries(edited).map(([study, entry]) => ({ study, ...entry, at: Date.now() }));
    const older = this.read().filter((entry) => !(entry.study in edited));
    const kept = [...fresh.reverse(), ...older].filter((entry) => !gone.includes(entry.study));
    try {
      localStorage.setItem(this.KEY, JSON.stringify(kept.slice(0, this.MOST)));
    } catch {
      // Without storage there is no list.
    }
  },
};
