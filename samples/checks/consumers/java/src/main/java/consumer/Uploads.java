package consumer;

import static consumer.Expectations.expect;
import static consumer.Expectations.expectPart;
import static consumer.Expectations.expectText;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.Request;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Each kind of body, over HTTP/1.1 and HTTP/2. */
final class Uploads {
    // More than one buffer, and more than HTTP/2's first window.
    private static final String CARGO = "cargo ".repeat(20_000);

    private Uploads() {}

    static void check(FutureClient client, Site site) throws IOException {
        byte[] bytes = CARGO.getBytes(UTF_8);
        Path file = Files.write(Path.of("upload"), bytes);

        for (String origin : List.of(site.http, site.https)) {
            String echo = origin + "/echo";
            expectText(CARGO, client.post(echo, request -> request.body(file)));
            expectText(CARGO, client.post(echo, request -> request.body(new ByteArrayInputStream(bytes))));
            expectText(CARGO, client.post(echo, request -> request.writeBody(output -> output.write(bytes))));
            expectText(CARGO, client.post(origin + "/gunzip", request -> request.compressRequest(true).body(CARGO)));
            expectText("port=Z%C3%BCrich",
                    client.post(echo, request -> request.form(form -> form.field("port", "Zürich"))));
            expectPart("\r\n\r\n" + CARGO + "\r\n--",
                    client.post(echo, request -> request.multipart(parts -> parts.file("manifest", file))));

            Request json = RequestBuilder.of(echo).method("POST").json(7, String::valueOf).build();
            expect(7, client.execute(json).parse(Integer::valueOf));
        }
    }
}
