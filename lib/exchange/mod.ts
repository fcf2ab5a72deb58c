export { type CsvExport, exportCsv, type ExportCsvOptions } from "./export_csv.ts";
export { exportJson } from "./export_json.ts";
export { importEntries, type ImportReport } from "./import_entries.ts";
export { readImport, type ReadImportOptions } from "./read_import.ts";
export { readPassStore, type ReadPassStoreOptions } from "./read_pass.ts";
export { type Import, type ImportedEntry, ImportError } from "./types.ts";
