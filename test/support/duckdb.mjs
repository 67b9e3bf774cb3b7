// Stands in for the duckdb command: it runs the SQL on standard input with DuckDB's own library.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

await (await (await DuckDBInstance.create()).connect()).run(readFileSync(0, 'utf8'));
