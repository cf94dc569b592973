package dev.berth.futures;

import dev.berth.bridge.Bridge;
import dev.berth.futures.internal.BodyOutputStream;
import dev.berth.message.AttributeKey;
import dev.berth.message.Auth;
import dev.berth.message.CallSettings;
import dev.berth.message.Form;
import dev.berth.message.Multipart;
import dev.berth.message.Request;
import dev.berth.message.RequestBody;
import dev.berth.message.Url;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Describes a request. A body's content type is sent unless a {@code Content-Type} header is set. A stream that is
 * handed over is closed when its call ends, however it ends, or as soon as a method of this builder throws.
 */
public final class RequestBuilder extends CallSettingsBuilder<RequestBuilder> {
    /** The length of a body that is sent in chunks. */
    public static final long UNKNOWN_LENGTH = -1;

    private static final String OCTET_STREAM = "application/octet-stream";

    private final Request.Builder target;

    private RequestBuilder(Request request) {
        target = Bridge.builderOf(request);
    }

    /** Starts as a GET. Throws {@link IllegalArgumentException} if {@code url} is not a URL. */
    public static RequestBuilder of(String url) {
        return from(new Request(url));
    }

    /** Starts as a GET. */
    public static RequestBuilder of(Url url) {
        return from(new Request(url));
    }

    /** Starts as {@code request}. */
    public static RequestBuilder from(Request request) {
        return new RequestBuilder(request);
    }

    /** Where the request goes. */
    public RequestBuilder url(Url value) {
        return setRequest(request -> request.setUrl(value));
    }

    /** Any token; its case is kept. */
    public RequestBuilder method(String value) {
        return setRequest(request -> request.setMethod(value));
    }

    /** Appends a query parameter, encoding both parts. */
    public RequestBuilder query(String name, String value) {
        return setRequest(request -> request.query(name, value));
    }

    /** Appends a query parameter that is a bare name, with no equals sign. */
    public RequestBuilder query(String name) {
        return setRequest(request -> request.query(name));
    }

    /** Appends a query parameter with a number. */
    public RequestBuilder query(String name, long value) {
        return query(name, Long.toString(value));
    }

    /** Appends a query parameter that is {@code true} or {@code false}. */
    public RequestBuilder query(String name, boolean value) {
        return query(name, Boolean.toString(value));
    }

    /**
     * Puts the text of {@code value} in place of <code>{name}</code> in the URL's path, escaped so that it stays within
     * one segment. It may not be empty, one dot or two. Building refuses a name that the path lacks, and one that is
     * left unfilled.
     */
    public RequestBuilder path(String name, Object value) {
        return setRequest(request -> request.path(name, value));
    }

    /** Names the operation, for metrics, where the URL was filled in elsewhere: <code>/v1/users/{id}</code>. */
    public RequestBuilder pathTemplate(String template) {
        return setRequest(request -> request.pathTemplate(template));
    }

    /** Sets the value of {@code key}, or removes it if null. It is for interceptors and listeners, and never sent. */
    public <T> RequestBuilder attribute(AttributeKey<T> key, @Nullable T value) {
        return setRequest(request -> request.attribute(key, value));
    }

    /** Appends one segment to the path; a slash in it is escaped. */
    public RequestBuilder pathSegment(String segment) {
        return setRequest(request -> request.pathSegment(segment));
    }

    /** Shows {@code auth} to the origin that the URL has now, and to no other. */
    public RequestBuilder auth(Auth auth) {
        return setRequest(request -> request.auth(auth));
    }

    /** Sends the body of another request, or none. */
    public RequestBuilder body(@Nullable RequestBody value) {
        return setRequest(request -> request.setBody(value));
    }

    /** Sends bytes as {@code application/octet-stream}. They are not copied and must not change during a call. */
    public RequestBuilder body(byte[] bytes) {
        return setRequest(request -> request.body(bytes));
    }

    /** Sends bytes, which are not copied and must not change during a call. */
    public RequestBuilder body(byte[] bytes, @Nullable String contentType) {
        return setRequest(request -> request.body(bytes, contentType));
    }

    /** Sends plain text in UTF-8. */
    public RequestBuilder body(String text) {
        return setRequest(request -> request.body(text));
    }

    /** Sends text in the charset that {@code contentType} names, or else in UTF-8. */
    public RequestBuilder body(String text, @Nullable String contentType) {
        return setRequest(request -> request.body(text, contentType));
    }

    /** Streams a file as {@code application/octet-stream}. */
    public RequestBuilder body(Path file) {
        return setRequest(request -> request.body(file));
    }

    /** Streams a file. The call fails if the file changes size while it is being sent. */
    public RequestBuilder body(Path file, @Nullable String contentType) {
        return setRequest(request -> request.body(file, contentType));
    }

    /** As {@link #body(Path)}. */
    public RequestBuilder body(File file) {
        return setRequest(request -> request.body(file));
    }

    /** As {@link #body(Path, String)}. */
    public RequestBuilder body(File file, @Nullable String contentType) {
        return setRequest(request -> request.body(file, contentType));
    }

    /** Streams the rest of {@code input} once, in chunks, as {@code application/octet-stream}. */
    public RequestBuilder body(InputStream input) {
        return body(input, OCTET_STREAM);
    }

    /** Streams the rest of {@code input} once, in chunks. */
    public RequestBuilder body(InputStream input, @Nullable String contentType) {
        return body(input, contentType, UNKNOWN_LENGTH);
    }

    /** Streams the rest of {@code input} once: exactly {@code length} bytes, unless that is unknown. */
    public RequestBuilder body(InputStream input, @Nullable String contentType, long length) {
        return setRequest(request -> request.body(input, contentType, known(length)));
    }

    /** Streams what {@code writer} writes, in chunks, as {@code application/octet-stream}. It is not replayed. */
    public RequestBuilder writeBody(BlockingBodyWriter writer) {
        return writeBody(OCTET_STREAM, writer);
    }

    /** Streams what {@code writer} writes, in chunks. It is not replayed. */
    public RequestBuilder writeBody(@Nullable String contentType, BlockingBodyWriter writer) {
        return writeBody(contentType, UNKNOWN_LENGTH, false, writer);
    }

    /**
     * Streams what {@code writer} writes: exactly {@code length} bytes, unless that is {@link #UNKNOWN_LENGTH}. Only a
     * replayable writer is run twice in a call, as a resend or a 307 needs.
     */
    public RequestBuilder writeBody(
            @Nullable String contentType, long length, boolean replayable, BlockingBodyWriter writer) {
        return body(Bridge.bodyOf(BodyOutputStream.adapt(writer), contentType, known(length), replayable));
    }

    /**
     * Sends {@code value} as {@code application/json} in UTF-8. The {@code jsonCodec} setting encodes it when a call
     * begins, which fails with {@link IllegalStateException} if there is none, and with
     * {@link IllegalArgumentException} if it refuses the value.
     */
    public RequestBuilder json(@Nullable Object value) {
        return body(Bridge.jsonBodyOf(value));
    }

    /**
     * Sends {@code value} as {@code application/json} in UTF-8. It is encoded here and now, and an
     * {@link IOException} of the encoder becomes the cause of an {@link IllegalArgumentException}.
     */
    public <T extends @Nullable Object> RequestBuilder json(T value, JsonEncoder<? super T> encoder) {
        return setRequest(request -> {
            try {
                request.body(encoder.encode(value), "application/json");
            } catch (IOException cause) {
                throw new IllegalArgumentException("The value cannot be written as JSON", cause);
            }
        });
    }

    /** Sends a URL-encoded form in UTF-8. */
    public RequestBuilder form(Consumer<Form> fill) {
        return form(StandardCharsets.UTF_8, fill);
    }

    /** Sends a URL-encoded form in {@code charset}. */
    public RequestBuilder form(Charset charset, Consumer<Form> fill) {
        return setRequest(request -> {
            Form form = new Form(charset);
            fill.accept(form);
            request.setBody(form.toBody());
        });
    }

    /** Sends a {@code multipart/form-data} form. */
    public RequestBuilder multipart(Consumer<Multipart> fill) {
        return setRequest(request -> {
            Multipart parts = new Multipart();
            try {
                fill.accept(parts);
            } finally {
                // Also after a failure, so that the streams handed over so far are closed.
                request.setBody(parts.toBody());
            }
        });
    }

    /** The request. Throws {@link IllegalArgumentException} if the method or a setting is invalid. */
    public Request build() {
        return build(unchanged -> {});
    }

    Request build(Consumer<RequestBuilder> configure) {
        try {
            configure.accept(this);
            return target.build();
        } catch (Throwable failure) {
            Bridge.abandon(target);
            throw failure;
        }
    }

    /** Closes the streams of a request that will not reach the engine. */
    static void abandon(Request request) {
        Bridge.abandon(of(request.getUrl()).body(request.getBody()).target);
    }

    @Override
    RequestBuilder set(Consumer<CallSettings> change) {
        return setRequest(change);
    }

    private RequestBuilder setRequest(Consumer<? super Request.Builder> change) {
        try {
            change.accept(target);
            return this;
        } catch (Throwable failure) {
            Bridge.abandon(target);
            throw failure;
        }
    }

    static @Nullable Long known(long length) {
        return length == UNKNOWN_LENGTH ? null : length;
    }
}
