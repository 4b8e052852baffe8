// Go's net/http, with the workload of workload.js. It needs --tls.
//
//	go build -o client examples/clients/net-http.go && h2mock test-client --tls -- ./client {url} {cacert}
package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
)

func send(client *http.Client, method, path string, size int) error {
	request, err := http.NewRequest(method, os.Args[1]+path, bytes.NewReader(bytes.Repeat([]byte("u"), size)))
	if err != nil {
		return err
	}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= 400 {
		return errors.New(response.Status)
	}
	body, err := io.ReadAll(response.Body)
	if err == nil {
		os.Stdout.Write(body)
	}
	return err
}

func main() {
	pem, err := os.ReadFile(os.Args[2])
	if err != nil {
		panic(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true}
	client := &http.Client{Transport: transport}

	status := 0
	report := func(err error) {
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			status = 1
		}
	}
	uploads := make(chan error)
	for index, method := range []string{"POST", "PUT", "PUT"} {
		go func(method, path string) { uploads <- send(client, method, path, 200_000) }(method, fmt.Sprint(index+1))
	}
	for count := 0; count < 3; count++ {
		report(<-uploads)
	}
	report(send(client, "GET", "4", 0))
	os.Exit(status)
}
