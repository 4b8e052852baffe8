// The keys for gRPC.
import { responseFaultKeys } from './faults.js';
import { list, named, object, type Properties, type Schema, text } from './parts.js';

function paths(title: string, description: string): Schema {
  return {
    title,
    description,
    type: ['string', 'array'],
    items: { type: 'string' },
    expected: 'a path, or a list of paths',
  };
}

export const protoKeys: Properties = {
  proto: paths('Protobuf schema', 'The gRPC methods to serve: .proto files, folders of them, or descriptor sets.'),
  'proto-path': paths('Import roots', 'Folders where the imports of the .proto files are sought first.'),
  'proto-samples': {
    title: 'Samples',
    description: 'Whether a call that no written service matches gets a sample. It does, unless there is a fallback.',
    type: 'boolean',
  },
};

const message = named('ShortMessage', {
  ...object('Message', 'One message of a stream.', {
    json: { title: 'JSON', description: "The message, in protobuf's JSON." },
    delay: { ...responseFaultKeys.delay, description: 'How long to wait before this message.' },
  }),
  unknownKeyCure: 'Put the fields of the message inside "json".',
});

export const grpcReplyKeys: Properties = {
  messages: list('Messages', 'The messages of a gRPC method that answers with a stream.', message),
  'grpc-status': {
    title: 'gRPC status',
    description: 'Ends the call with this status, by name or number. OK by default.',
    type: ['string', 'integer'],
    expected: 'a name such as NOT_FOUND, or a number',
  },
  'grpc-message': text('gRPC message', "The status's message, as plain text."),
  'grpc-details': list('gRPC details', 'Messages that go with the status, each with an "@type".', { type: 'object' }),
};
