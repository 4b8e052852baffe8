import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { RecordedHeaders, RecordedMessage } from '../../runtime/admin/api.js';
import { size, visible } from '../parts/format.js';
import { type Decoded, decodeBody, entriesOf } from './decode.js';

export function Message({ message }: { message: RecordedMessage & { trailers?: RecordedHeaders } }): JSX.Element {
  const [body, setBody] = useState<Decoded>();
  useEffect(() => void decodeBody(message).then(setBody), [message]);
  const trailers = entriesOf(message.trailers ?? {});
  return (
    <>
      <Fields fields={entriesOf(message.headers)} />
      {message.bodyBytes > 0 && body !== undefined && (
        <>
          <h4>
            Body{' '}
            <span class="quiet">
              {body.kind}, {size(message.bodyBytes)}
              {message.bodyTruncated && ', of which the journal kept the start'}
            </span>
          </h4>
          <Body body={body} />
        </>
      )}
      {trailers.length > 0 && (
        <>
          <h4>Trailers</h4>
          <Fields fields={trailers} />
        </>
      )}
    </>
  );
}

function Fields({ fields }: { fields: readonly (readonly [string, string])[] }): JSX.Element {
  return (
    <ul class="fields">
      {fields.map(([name, value], index) => (
        <li key={index}>
          <span class="quiet">{visible(name)}:</span> {visible(value)}
        </li>
      ))}
    </ul>
  );
}

function Body({ body }: { body: Decoded }): JSX.Element {
  if (body.kind === 'Form') return <Fields fields={body.fields} />;
  if (body.kind !== 'Parts') return <pre>{visible(body.text)}</pre>;
  return (
    <>
      {body.parts.map((part, index) => (
        <div key={index} class="part">
          <Fields fields={part.fields} />
          <Body body={part.body} />
        </div>
      ))}
    </>
  );
}
