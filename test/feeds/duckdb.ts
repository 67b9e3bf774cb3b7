// DuckDB is the judge of Parquet files.
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
const connection = await instance.connect();

/** Wide numbers are bigints, blobs are Buffers, and lists and structs are arrays and objects. */
export const query = async (sql: string) => (await connection.runAndReadAll(sql)).getRowObjectsJS();

/** The first column. */
export const column = async (sql: string) => (await query(sql)).map((row) => Object.values(row)[0]);

export async function metadataOf(file: string) {
  const rows = await query(`SELECT decode(key) k, decode(value) v FROM parquet_kv_metadata('${file}')`);
  return Object.fromEntries(rows.map(({ k, v }) => [String(k).replace(/^inoq\./, ''), String(v)]));
}
