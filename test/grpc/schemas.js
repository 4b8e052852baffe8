import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { after } from 'node:test';

/** A temporary folder with these files. Returns a function from names to paths. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'h2mock-grpc-'));
  after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = '') => join(folder, name);
}

export const proto3 = (text) => `syntax = "proto3";\n${text}`;

export const EVERYTHING = proto3(`package all;
  ${['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers']
    .map((name) => `import "google/protobuf/${name}.proto";`)
    .join(' ')}
  enum Size { SIZE_UNSPECIFIED = 0; LARGE = 1; ODD = -2; }
  message Item { int32 unit_count = 1; string title = 2 [json_name = "label"]; Item next = 3; }
  message Scalars {
    double d = 1; float f = 2; int64 i64 = 3; uint64 u64 = 4; int32 i32 = 5; fixed64 f64 = 6; fixed32 f32 = 7;
    bool b = 8; string s = 9; bytes y = 10; uint32 u32 = 11; Size e = 12; sfixed32 sf32 = 13; sfixed64 sf64 = 14;
    sint32 s32 = 15; sint64 s64 = 16;
  }
  message Shapes {
    repeated sint64 packed = 1; repeated Size loose = 2 [packed = false]; repeated Item items = 536870911;
    map<string, int32> by_name = 3; map<int64, Item> by_id = 4; map<bool, Size> by_flag = 5;
    oneof kind { int32 count = 6; Item item = 7; }
    optional string note = 8;
  }
  message Known {
    google.protobuf.Timestamp time = 1; google.protobuf.Duration wait = 2; google.protobuf.FieldMask mask = 3;
    google.protobuf.Struct struct = 4; google.protobuf.Value value = 5; google.protobuf.Int64Value big = 6;
    repeated google.protobuf.Any any = 7; google.protobuf.StringValue email = 8;
  }`);
