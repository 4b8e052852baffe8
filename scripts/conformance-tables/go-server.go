// Go's net/http as a server to measure: go-server PORT CERT KEY BODY_BYTES.
package main

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[4])
	body := bytes.Repeat([]byte("."), size)
	log.SetOutput(io.Discard)
	handler := func(response http.ResponseWriter, request *http.Request) {
		if request.Method == "CONNECT" {
			response.WriteHeader(http.StatusMethodNotAllowed)
			return
		}
		if _, err := io.Copy(io.Discard, request.Body); err != nil {
			response.WriteHeader(http.StatusBadRequest)
			return
		}
		if request.URL.Path == "/pushed" {
			return
		}
		if pusher, ok := response.(http.Pusher); ok && request.Method == "GET" && request.URL.Path == "/" {
			pusher.Push("/pushed", nil)
		}
		response.Header().Set("content-length", os.Args[4])
		response.Write(body)
	}
	panic(http.ListenAndServeTLS("127.0.0.1:"+os.Args[1], os.Args[2], os.Args[3], http.HandlerFunc(handler)))
}
