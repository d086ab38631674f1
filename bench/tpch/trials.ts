// Each query as each engine runs it. relam builds it at each call, and the peers run a prepared statement.

import { connectRelam, connectSqlite, copyOf, relationsOf, sqlitePlan } from '../common/connect.js';
import { FILES } from '../common/tables.js';
import type { Folders, Start } from '../common/trial.js';
import * as first from './queries-1-6.js';
import * as second from './queries-7-10.js';
import * as third from './queries-11-16.js';
import * as fourth from './queries-17-22.js';
import type { Question, Tables } from './question.js';

const QUESTIONS: Record<string, Question> = { ...first, ...second, ...third, ...fourth };

async function startDuckdb(folders: Folders): ReturnType<Start> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const db = await (await DuckDBInstance.create(copyOf(FILES.duckdb, folders), { threads: '1' })).connect();
  return (name) => {
    const statement = db.prepare(QUESTIONS[`q${name}`].sql);
    return { run: async () => (await (await statement).runAndReadAll()).getRowObjectsJS() };
  };
}

async function startSqlite(folders: Folders): ReturnType<Start> {
  const db = connectSqlite(folders);
  db.pragma('case_sensitive_like = ON');
  return (name) => {
    const sql = QUESTIONS[`q${name}`].sql.replace(/\byear\((\w+)\)/g, 'CAST(substr($1, 1, 4) AS INTEGER)');
    const statement = db.prepare(sql);
    return { run: () => statement.all(), explain: () => sqlitePlan(db, sql) };
  };
}

async function startRelam(folders: Folders): ReturnType<Start> {
  const tables: Tables = relationsOf(await connectRelam(folders));
  return (name) => {
    const { query, finish = (rows) => rows } = QUESTIONS[`q${name}`];
    return { run: () => finish(query(tables).toArray()), explain: (analyze) => query(tables).explain({ analyze }) };
  };
}

export const start: Start = (engine, folders) =>
  (engine === 'DuckDB' ? startDuckdb : engine === 'better-sqlite3' ? startSqlite : startRelam)(folders);
