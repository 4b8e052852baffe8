// The `grpc` workload, as a grpc-go server. It takes the port. Build it where google.golang.org/grpc and its examples
// can be imported, and put it on PATH as grpc-go-route-guide.
package main

import (
	"context"
	"log"
	"net"
	"os"
	"strconv"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	pb "google.golang.org/grpc/examples/route_guide/routeguide"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

type guide struct{ pb.UnimplementedRouteGuideServer }

func (guide) GetFeature(ctx context.Context, point *pb.Point) (*pb.Feature, error) {
	tenants := metadata.ValueFromIncomingContext(ctx, "x-tenant")
	if point.Latitude != 514778000 || len(tenants) == 0 || tenants[0] != "acme" {
		return nil, status.Error(codes.NotFound, "")
	}
	return &pb.Feature{Name: "Observatory at " + strconv.Itoa(int(point.Longitude)), Location: point}, nil
}

func main() {
	listener, err := net.Listen("tcp", "127.0.0.1:"+os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	server := grpc.NewServer()
	pb.RegisterRouteGuideServer(server, guide{})
	log.Fatal(server.Serve(listener))
}
