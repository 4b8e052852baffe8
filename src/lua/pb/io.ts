// `pb.io`: whole files and the standard streams, as bytes.
import { readFileSync, writeFileSync } from 'node:fs';
import { LuaFile } from '../stdlib/file.js';
import { attempt, type Library, pathBytes } from '../stdlib/library.js';
import { joinedFrom } from './bytes.js';

export const IO: Library = {
  read(args) {
    if (args.get(1) === undefined) return attempt(() => LuaFile.stdin.readAll());
    const path = args.string(1);
    return attempt(() => readFileSync(pathBytes(path), 'latin1'), path);
  },
  write(args) {
    const octets = joinedFrom(args, 1);
    return attempt(() => {
      LuaFile.stdout.write(octets);
      return true;
    });
  },
  dump(args) {
    const path = args.string(1);
    const octets = joinedFrom(args, 2);
    return attempt(() => {
      writeFileSync(pathBytes(path), octets, 'latin1');
      return true;
    }, path);
  },
};
