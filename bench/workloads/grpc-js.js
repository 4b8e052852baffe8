// The `grpc` workload, as a grpc-js server. It takes the port and the .proto file.
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const [port, proto] = process.argv.slice(2);
const server = new grpc.Server();
server.addService(loadSync(proto, { defaults: true })['routeguide.RouteGuide'], {
  GetFeature({ request, metadata }, done) {
    if (request.latitude !== 514778000 || metadata.get('x-tenant')[0] !== 'acme') done({ code: grpc.status.NOT_FOUND });
    else done(null, { name: `Observatory at ${request.longitude}`, location: request });
  },
});
server.bindAsync(`127.0.0.1:${port}`, grpc.ServerCredentials.createInsecure(), (error) => {
  if (error) throw error;
});
