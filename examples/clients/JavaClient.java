// Java's java.net.http, with the workload of workload.js. It needs --tls.
//
//   javac -d . examples/clients/JavaClient.java && h2mock test-client --tls -- java JavaClient {url} {cacert}
import java.io.FileInputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

public class JavaClient {
  private static volatile int status = 0;

  public static void main(String[] args) throws Exception {
    var client = HttpClient.newBuilder().sslContext(trusting(args[1])).build();
    CompletableFuture.allOf(
            send(client, "POST", args[0] + "1", 200_000),
            send(client, "PUT", args[0] + "2", 200_000),
            send(client, "PUT", args[0] + "3", 200_000))
        .join();
    send(client, "GET", args[0] + "4", 0).join();
    System.out.flush();
    System.exit(status);
  }

  private static CompletableFuture<Void> send(HttpClient client, String method, String url, int size) {
    var request = HttpRequest.newBuilder(URI.create(url));
    if (size > 0) request.method(method, HttpRequest.BodyPublishers.ofString("u".repeat(size)));
    return client
        .sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
        .thenAccept(response -> {
          if (response.statusCode() >= 400) throw new IllegalStateException("status " + response.statusCode());
          System.out.writeBytes(response.body());
        })
        .exceptionally(error -> {
          System.err.println(error.getMessage());
          status = 1;
          return null;
        });
  }

  private static SSLContext trusting(String cacert) throws Exception {
    var roots = KeyStore.getInstance(KeyStore.getDefaultType());
    roots.load(null, null);
    try (var pem = new FileInputStream(cacert)) {
      roots.setCertificateEntry("test", CertificateFactory.getInstance("X.509").generateCertificate(pem));
    }
    var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(roots);
    var context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }
}
