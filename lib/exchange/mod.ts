// Moving in and out: reading other managers' exports, adding them to a vault, and writing exports.
//
//   import/      recognises an export's format, runs its reader, and adds the entries to a vault
//   export/      writes CSV, JSON and KDBX
//   formats/     what each manager's export means; a new one also needs a line in read_import.ts
//   containers/  zip, gzip, XML, CSV, JSON and text encodings; they know nothing of any manager
//
// The files beside this one are what all readers share.
// Doors: export/kdbx.ts, import/read_store.ts, import/report.ts

export { type CsvExport, exportCsv, type ExportCsvOptions } from "./export/csv.ts";
export { exportJson } from "./export/json.ts";
export { importEntries, type ImportReport } from "./import/import_entries.ts";
export { readImport } from "./import/read_import.ts";
export { readPassStore, type ReadPassStoreOptions } from "./import/read_store.ts";
export { type Import, type ImportedEntry, ImportError, type ReadImportOptions } from "./types.ts";
