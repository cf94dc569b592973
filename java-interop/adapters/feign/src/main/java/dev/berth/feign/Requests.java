package dev.berth.feign;

import dev.berth.futures.RequestBuilder;
import dev.berth.message.Request;
import dev.berth.message.Url;
import feign.Request.Options;
import feign.RequestTemplate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;

/** Turns Feign's requests into Berth's. */
final class Requests {
    static final Duration NO_LIMIT = ChronoUnit.FOREVER.getDuration();

    private static final Pattern PATH_AND_QUERY = Pattern.compile("[^/]*//[^/?#]+(/[^?#]*)(?:\\?([^#]*))?");

    private Requests() {}

    static Request toBerth(feign.Request request, Options options) {
        RequestBuilder builder = RequestBuilder.of(urlOf(request.url()))
                .method(request.httpMethod().name())
                .connectTimeout(limitOf(options.connectTimeout(), options.connectTimeoutUnit()))
                .readTimeout(limitOf(options.readTimeout(), options.readTimeoutUnit()))
                .followRedirects(options.isFollowRedirects());
        Map<String, Collection<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        headers.putAll(request.headers());
        // Feign counts the body before it is compressed.
        headers.remove("Content-Length");
        headers.forEach((name, values) -> values.forEach(value -> builder.addHeader(name, value)));
        if (!headers.containsKey("Accept-Encoding")) {
            // Code that passes a response on does not expect its headers to describe a coding that has been undone.
            builder.removeHeader("Accept-Encoding");
        }
        if (request.body() != null) {
            builder.body(encode(request.body(), headers.getOrDefault("Content-Encoding", List.of())), null);
        }
        RequestTemplate template = request.requestTemplate();
        if (template != null && template.methodMetadata() != null) {
            builder.pathTemplate(template.methodMetadata().template().path());
        }
        return builder.build();
    }

    /** Feign's own client sends path and query as they are written, which signed URLs need, and never user info. */
    private static Url urlOf(String text) {
        Url.Builder url = new Url(text).newBuilder().removeUserInfo();
        Matcher parts = PATH_AND_QUERY.matcher(text);
        if (parts.lookingAt()) {
            url.pathAsIs(parts.group(1)).queryAsIs(parts.group(2));
        }
        return url.build();
    }

    private static Duration limitOf(long amount, TimeUnit unit) {
        return amount == 0 ? NO_LIMIT : Duration.ofNanos(unit.toNanos(amount));
    }

    /** In Feign, a {@code Content-Encoding} asks the client to compress the body. */
    private static byte[] encode(byte[] body, Collection<String> codings) {
        boolean isGzip = codings.contains("gzip");
        if (!isGzip && !codings.contains("deflate")) {
            return body;
        }
        ByteArrayOutputStream encoded = new ByteArrayOutputStream();
        try (OutputStream output = isGzip ? new GZIPOutputStream(encoded) : new DeflaterOutputStream(encoded)) {
            output.write(body);
        } catch (IOException cause) {
            throw new UncheckedIOException(cause);
        }
        return encoded.toByteArray();
    }
}
