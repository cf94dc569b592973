package dev.berth.jdk;

import dev.berth.futures.RequestBuilder;
import dev.berth.message.HttpVersion;
import dev.berth.message.Request;
import dev.berth.message.Url;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.util.Objects;

/** Turns the JDK's requests into Berth's. */
final class Requests {
    private Requests() {}

    static Request toBerth(HttpRequest request) {
        RequestBuilder builder = RequestBuilder.of(urlOf(request.uri())).method(request.method());
        request.headers().map().forEach((name, values) -> values.forEach(value -> builder.addHeader(name, value)));
        if (request.expectContinue()) {
            builder.header("Expect", "100-continue");
        }
        if (request.version().orElse(null) == HttpClient.Version.HTTP_1_1) {
            builder.maxVersion(HttpVersion.HTTP_1_1);
        }
        request.timeout().ifPresent(builder::headTimeout);
        request.bodyPublisher().ifPresent(body -> RequestBodies.attach(body, builder));
        return builder.build();
    }

    /** The JDK sends path and query as they are written, which signed URLs need, and never sends user info. */
    private static Url urlOf(URI given) {
        String text = given.toASCIIString();
        URI uri = text.equals(given.toString()) ? given : URI.create(text);
        Url url = new Url(text);
        String path = uri.getRawPath().isEmpty() ? "/" : uri.getRawPath();
        String query = uri.getRawQuery();
        if (uri.getRawUserInfo() == null && url.getPath().equals(path) && Objects.equals(url.getQuery(), query)) {
            return url;
        }
        return url.newBuilder().removeUserInfo().pathAsIs(path).queryAsIs(query).build();
    }
}
