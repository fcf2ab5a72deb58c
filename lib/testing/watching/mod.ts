// Reports a run as it happens, with secrets hidden: observers, logs, recordings and the tee.

export { type Activity, EventFeed, type Observer, type ProgramEvent } from "./events.ts";
export { Tee } from "./tee.ts";
export { type Destination, openDestination, openObservers, type WatchOptions } from "./writers.ts";
