// Moving in and out: reading other managers' exports, adding them to a vault, and writing exports.
// A format is one file in formats/, and one line in the tables of read_import.ts.
// Doors: export_kdbx.ts, read_store.ts, report.ts

export { type CsvExport, exportCsv, type ExportCsvOptions } from "./export_csv.ts";
export { exportJson } from "./export_json.ts";
export { importEntries, type ImportReport } from "./import_entries.ts";
export { readImport } from "./read_import.ts";
export { readPassStore, type ReadPassStoreOptions } from "./read_store.ts";
export { type Import, type ImportedEntry, ImportError, type ReadImportOptions } from "./types.ts";
