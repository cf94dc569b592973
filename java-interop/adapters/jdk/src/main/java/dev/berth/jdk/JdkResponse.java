package dev.berth.jdk;

import dev.berth.message.ConnectionInfo;
import dev.berth.message.Headers;
import dev.berth.message.HttpVersion;
import dev.berth.message.Request;
import dev.berth.message.ResponseHead;
import dev.berth.message.Url;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.ResponseInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A response as the JDK presents it. Without a body, it is also what a body handler is shown. */
final class JdkResponse<T extends @Nullable Object> implements HttpResponse<T>, ResponseInfo {
    /** What browsers and Berth leave in a URL, but {@link URI} refuses. */
    private static final Pattern NOT_IN_URI = Pattern.compile("[\"#<>\\[\\]\\\\^`{|}]|%(?!\\p{XDigit}{2})");

    private final HttpRequest original;
    private final ResponseHead head;
    private final List<ResponseHead> history;
    private final HttpHeaders headers;
    private final T body;

    private JdkResponse(
            HttpRequest original, ResponseHead head, List<ResponseHead> history, HttpHeaders headers, T body) {
        this.original = original;
        this.head = head;
        this.history = history;
        this.headers = headers;
        this.body = body;
    }

    static JdkResponse<@Nullable Void> of(HttpRequest request, ResponseHead head) {
        return new JdkResponse<>(request, head, head.getHistory(), headersOf(head.getHeaders()), null);
    }

    <B extends @Nullable Object> HttpResponse<B> withBody(B value) {
        return new JdkResponse<>(original, head, history, headers, value);
    }

    @Override
    public int statusCode() {
        return head.getStatus();
    }

    @Override
    public HttpHeaders headers() {
        return headers;
    }

    @Override
    public T body() {
        return body;
    }

    @Override
    public HttpClient.Version version() {
        return head.getVersion() == HttpVersion.HTTP_2 ? HttpClient.Version.HTTP_2 : HttpClient.Version.HTTP_1_1;
    }

    @Override
    public URI uri() {
        return history.isEmpty() ? original.uri() : uriOf(head.getUrl());
    }

    /** After a redirect, what is left of the original request. */
    @Override
    public HttpRequest request() {
        if (history.isEmpty()) {
            return original;
        }
        Request sent = head.getRequest();
        BodyPublisher content = original.bodyPublisher().filter(given -> sent.getBody() != null)
                .orElse(BodyPublishers.noBody());
        HttpRequest.Builder request = HttpRequest.newBuilder(uri()).method(sent.getMethod(), content)
                .expectContinue(original.expectContinue());
        original.headers().map().forEach((name, values) -> {
            if (sent.getHeaders().contains(name)) {
                values.forEach(value -> request.header(name, value));
            }
        });
        original.timeout().ifPresent(request::timeout);
        original.version().ifPresent(request::version);
        return request.build();
    }

    @Override
    public Optional<HttpResponse<T>> previousResponse() {
        if (history.isEmpty()) {
            return Optional.empty();
        }
        ResponseHead previous = history.get(history.size() - 1);
        List<ResponseHead> earlier = history.subList(0, history.size() - 1);
        return Optional.of(new JdkResponse<>(original, previous, earlier, headersOf(previous.getHeaders()), null));
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return Optional.ofNullable(head.getTransfer().getConnection())
                .map(ConnectionInfo::getTls)
                .map(tls -> new TlsSession(tls, head.getUrl()));
    }

    /** The method, the URL without secrets, and the status. */
    @Override
    public String toString() {
        return "(" + head.getRequest().getMethod() + " " + head.getUrl().redacted() + ") " + statusCode();
    }

    private static HttpHeaders headersOf(Headers headers) {
        Map<String, List<String>> byName = new HashMap<>();
        for (Headers.Field field : headers) {
            byName.computeIfAbsent(field.getName().toLowerCase(Locale.ROOT), name -> new ArrayList<>(1))
                    .add(field.getValue());
        }
        return HttpHeaders.of(byName, (name, value) -> true);
    }

    private static URI uriOf(Url url) {
        String fragment = url.getFragment() == null ? "" : "#" + escape(url.getFragment());
        return URI.create(url.getScheme() + "://" + url.getAuthority() + escape(url.getTarget()) + fragment);
    }

    private static String escape(String part) {
        return NOT_IN_URI.matcher(part).replaceAll(match -> String.format("%%%02X", (int) match.group().charAt(0)));
    }
}
