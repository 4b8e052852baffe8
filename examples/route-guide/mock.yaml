# All four kinds of call, with no script. Try:
#   grpcurl -plaintext -d '{"latitude": 514778000}' 127.0.0.1:50051 routeguide.RouteGuide/GetFeature
address: 127.0.0.1
port: 50051
proto: route_guide.proto
services:
  - when: routeguide.RouteGuide/GetFeature
    where: { body.latitude: 514778000 }
    reply:
      json: { name: Royal Observatory, location: "{{ body }}" }
  - when: routeguide.RouteGuide/GetFeature
    where: { body.latitude: { not: { min: -900000000, max: 900000000 } } }
    reply:
      grpc-status: OUT_OF_RANGE
      grpc-message: "{{ body.latitude }} is beyond the poles"
  - when: routeguide.RouteGuide/GetFeature
    reply:
      json: { location: "{{ body }}" }

  - when: routeguide.RouteGuide/ListFeatures
    reply:
      messages:
        - json: { name: Lower corner, location: "{{ body.lo }}" }
        - json: { name: Upper corner, location: "{{ body.hi }}" }
          delay: { ms: 20 }

  - when: routeguide.RouteGuide/RecordRoute
    where: { messages.*.latitude: 514778000 }
    reply:
      json: { point_count: "{{ messages | length }}", feature_count: 1 }
  - when: routeguide.RouteGuide/RecordRoute
    reply:
      json: { point_count: "{{ messages | length }}" }

  - when: routeguide.RouteGuide/RouteChat
    where: { body.message: bye }
    reply: { json: { message: Goodbye }, grpc-status: OK }
  - when: routeguide.RouteGuide/RouteChat
    reply:
      json: { location: "{{ body.location }}", message: "You said: {{ body.message }}" }
