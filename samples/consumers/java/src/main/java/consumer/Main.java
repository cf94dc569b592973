package consumer;

import dev.berth.cookie.MemoryCookieJar;
import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Uses Berth as a Java program would. It prints nothing unless a check fails. */
public final class Main {
    private Main() {}

    /** Takes the server's port, a file to download to, and the codings that Berth should offer. */
    public static void main(String[] args) throws IOException {
        String site = "http://www.berth.test:" + args[0];
        Path file = Path.of(args[1]);
        List<String> codings = List.of(args).subList(2, args.length);

        try (FutureClient client = newClient()) {
            expect("hello", client.get(site + "/plain").join().text());
            expect(String.join(", ", codings), client.get(site + "/header?Accept-Encoding").join().text());
            for (String coding : codings) {
                expect("hello", client.get(site + "/" + coding).join().text());
            }

            Request json = RequestBuilder.of(site + "/json").method("POST").json(7, String::valueOf).build();
            expect(7, client.execute(json).parse(Integer::valueOf));

            // A cookie for a parent domain makes Berth read the public suffix list.
            client.get(site + "/login").join();
            expect("id=7", client.get(site + "/header?Cookie").join().text());

            client.download(site + "/plain", file).join();
            expect("hello", Files.readString(file));

            Throwable failure = client.get(site + "/silent", request -> request.timeout(Duration.ofMillis(100)))
                    .handle((response, thrown) -> thrown)
                    .join();
            expect(HttpException.Kind.TIMEOUT, ((HttpException) failure).getKind());
        }
    }

    private static FutureClient newClient() {
        return FutureClient.builder()
                .dns(host -> List.of(InetAddress.getLoopbackAddress()))
                .proxy(url -> null)
                .cookieJar(new MemoryCookieJar())
                .build();
    }

    private static void expect(Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError("Expected " + expected + ", but got " + actual);
        }
    }
}
