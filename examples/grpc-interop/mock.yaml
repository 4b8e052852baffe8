# The server of gRPC's interop tests (grpc/grpc, doc/interop-test-descriptions.md). Try it with grpc-go's client:
#   client --server_host=127.0.0.1 --server_port=50051 --test_case=ping_pong
address: 127.0.0.1
port: 50051
proto: test.proto
proto-samples: false # so that the methods that are not written here are UNIMPLEMENTED
services:
  - when: grpc.testing.TestService/EmptyCall

  - when: grpc.testing.TestService/UnaryCall
    where: { body.response_status.code: { min: 1 } }
    reply:
      grpc-status: "{{ body.response_status.code }}"
      grpc-message: "{{ body.response_status.message }}"

  # The other replies have as many bytes as their requests ask for, which takes a script.
  - { when: grpc.testing.TestService/UnaryCall, reply: { lua: interop.lua } }
  - { when: grpc.testing.TestService/StreamingInputCall, reply: { lua: interop.lua } }
  - { when: grpc.testing.TestService/StreamingOutputCall, reply: { lua: interop.lua } }
  - { when: grpc.testing.TestService/FullDuplexCall, reply: { lua: interop.lua } }
