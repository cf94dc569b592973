package consumer;

import static consumer.Expectations.expect;
import static dev.berth.message.HttpVersion.HTTP_1_1;
import static dev.berth.message.HttpVersion.HTTP_2;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpVersion;
import dev.berth.message.Response;

/** Cleartext, TLS with either version of HTTP, and a Unix socket. */
final class Transports {
    private static final int FIRST_JAVA_WITH_UNIX_SOCKETS = 16;

    private Transports() {}

    static void check(FutureClient client, Site site) {
        expectHello(HTTP_1_1, client.get(site.http + "/plain").join());
        expectHello(HTTP_2, client.get(site.https + "/plain").join());
        expectHello(HTTP_1_1, client.get(site.https + "/plain", request -> request.maxVersion(HTTP_1_1)).join());
        if (Runtime.version().feature() < FIRST_JAVA_WITH_UNIX_SOCKETS) {
            return;
        }
        expectHello(HTTP_1_1, client.get("http://localhost/plain", request -> request.unixSocket(site.socket)).join());
    }

    private static void expectHello(HttpVersion version, Response response) {
        expect(version, response.getVersion());
        expect("hello", response.text());
    }
}
