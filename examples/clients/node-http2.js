// node:http2 as its documentation shows it: a response is whole if its stream ends without an error.
import { connect, constants } from 'node:http2';
import { ca, fail, origin, runWorkload } from './workload.js';

let session;

function send(method, path, body) {
  if (session === undefined || session.closed || session.destroyed) session = connect(origin, { ca }).on('error', fail);
  return new Promise((resolve, reject) => {
    const stream = session.request({ ':method': method, ':path': path });
    const chunks = [];
    let status;
    stream.on('response', (headers) => {
      status = headers[':status'];
      if (status >= 400) stream.close(constants.NGHTTP2_CANCEL);
    });
    stream.on('data', (chunk) => chunks.push(chunk));
    stream.on('error', reject);
    stream.on('end', () => {
      if (status < 400 && stream.rstCode === constants.NGHTTP2_NO_ERROR) resolve(Buffer.concat(chunks));
    });
    stream.on('close', () => reject(new Error(`${path}: closed with status ${status} and code ${stream.rstCode}`)));
    if (body !== undefined) stream.end(body);
  });
}

await runWorkload(send);
session.close();
