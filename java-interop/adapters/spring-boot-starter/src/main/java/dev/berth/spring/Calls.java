package dev.berth.spring;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.AttributeKey;
import dev.berth.message.Request;
import dev.berth.message.Url;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/** What the calls of the request factory and of the connector have in common. */
final class Calls {
    private static final AttributeKey<Boolean> FROM_SPRING = new AttributeKey<>(Boolean.class, "fromSpring");
    private static final Duration UNREAD_SLOT_TIME = Duration.ofSeconds(1);

    private Calls() {}

    /** Spring's callers can leave a response open, which must not keep other calls from its slot. */
    static FutureClient prepare(FutureClient client) {
        boolean hasOwn = client.effectiveSettings().getUnreadSlotTime() != null;
        return hasOwn ? client : client.derive(settings -> settings.unreadSlotTime(UNREAD_SLOT_TIME));
    }

    /** A request without its body, from which the framing follows. */
    static RequestBuilder request(HttpMethod method, URI uri, HttpHeaders headers) {
        RequestBuilder request = RequestBuilder.of(urlOf(uri)).method(method.name()).attribute(FROM_SPRING, true);
        headers.forEach((name, values) -> {
            if (!isFraming(name)) {
                values.forEach(value -> request.addHeader(name, Objects.requireNonNullElse(value, "")));
            }
        });
        return request;
    }

    static RequestBuilder withBytes(RequestBuilder request, byte[] body) {
        return body.length == 0 ? request : request.body(body, null);
    }

    static boolean isFromSpring(Request request) {
        return request.attribute(FROM_SPRING) != null;
    }

    static HttpHeaders headersOf(FutureResponse response) {
        HttpHeaders headers = new HttpHeaders();
        response.getHeaders().forEach(field -> headers.add(field.getName(), field.getValue()));
        return HttpHeaders.readOnlyHttpHeaders(headers);
    }

    /** Ends a call whose response nobody will take, whether or not that has come. */
    static void abort(CompletableFuture<FutureResponse> call) {
        call.cancel(true);
        call.thenAccept(FutureResponse::close);
    }

    private static boolean isFraming(String name) {
        return name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH)
                || name.equalsIgnoreCase(HttpHeaders.TRANSFER_ENCODING);
    }

    /** Spring has encoded the path and query, so they go as they are. The JDK's client sends no user info either. */
    private static Url urlOf(URI given) {
        String text = given.toASCIIString();
        URI uri = text.equals(given.toString()) ? given : URI.create(text);
        Url url = new Url(text);
        String path = uri.getRawPath() == null || uri.getRawPath().isEmpty() ? "/" : uri.getRawPath();
        return url.newBuilder().removeUserInfo().pathAsIs(path).queryAsIs(uri.getRawQuery()).build();
    }
}
