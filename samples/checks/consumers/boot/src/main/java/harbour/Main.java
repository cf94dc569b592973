package harbour;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import kotlin.KotlinVersion;
import org.springframework.boot.SpringApplication;

/** Starts the application, calls it and stops it. It prints nothing unless a check fails. */
public final class Main {
    private Main() {}

    /** Takes the server's folder. */
    public static void main(String[] args) throws IOException {
        // Boot's choice is older than the version that Berth asks for.
        expect("1.9.25", KotlinVersion.CURRENT.toString());

        Path site = Path.of(args[0]);
        String upstream = "https://www.berth.test:" + Files.readString(site.resolve("https-port")) + "/plain";
        FutureClient client;
        try (var context = SpringApplication.run(Application.class,
                "--upstream.url=" + upstream, "--upstream.certificate=" + site.resolve("certificate.pem"))) {
            client = context.getBean(FutureClient.class);
            String url = "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port");
            expect("{\"text\":\"hello\",\"version\":\"HTTP_2\"}", client.get(url + "/greeting").join().text());
            expect("{\"text\":\"hello\",\"version\":\"echoed\"}", client.get(url + "/echoed").join().text());
        }

        Throwable thrown = client.get(upstream).handle((response, failure) -> failure).join();
        expect(HttpException.Kind.CLOSED, thrown instanceof HttpException failure ? failure.getKind() : thrown);
    }

    private static void expect(Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError("Expected " + expected + ", but got " + actual);
        }
    }
}
