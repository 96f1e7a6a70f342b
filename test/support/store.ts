import { readFileSync } from 'node:fs';
import { defineStore } from 'gopi/store';
import { VirtualClock } from 'gopi/testing';
import { openApp } from './apps.js';

/** Opens an app on a virtual clock, with a store at `path`. */
export async function openStore(t, path, { defaults = { count: 0, data: null }, args = [], env = {} } = {}) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [defineStore({ defaults, path })], clock, args, env });
  return { app, store: app.store, clock };
}

/** The values in a store's file. */
export const valuesIn = (path) => JSON.parse(readFileSync(path, 'utf8')).values;

/** A program with a store at its first argument, which runs `body` with `app` and `store` in scope. */
export const storeProgram = (body) => `
  import { AppInstance } from 'gopi';
  import { defineStore } from 'gopi/store';
  const modules = [defineStore({ defaults: { count: 0, data: null }, path: process.argv[2] })];
  const app = await AppInstance.open({ modules, configFile: false });
  const { store } = app;
  ${body}`;
