package dev.berth.okhttp;

import dev.berth.futures.RequestBuilder;
import java.io.IOException;
import java.lang.ref.WeakReference;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;

/** OkHttp's requests as Berth's. */
final class Requests {
    private static final String[] DEFAULT_HEADERS = {"Accept", "User-Agent"};

    private Requests() {}

    /** {@code mayBlock} says whether this thread may wait for the body. */
    static RequestBuilder toBerth(Request request, boolean mayBlock, WeakReference<? extends BodyOwner> call)
            throws IOException {
        MediaType type = request.body() == null ? null : request.body().contentType();
        // As in OkHttp, whoever names a coding or a range gets the bytes as they were served.
        return copy(request, type, mayBlock, call).decompress(wantsDecoding(request));
    }

    /** {@code request} has passed OkHttp's own steps, so it gains no default header. */
    static RequestBuilder unchanged(Request request, WeakReference<? extends BodyOwner> call) throws IOException {
        RequestBuilder builder = copy(request, null, true, call);
        for (String name : DEFAULT_HEADERS) {
            if (request.header(name) == null) {
                builder.removeHeader(name);
            }
        }
        return builder;
    }

    private static RequestBuilder copy(
            Request request, @Nullable MediaType type, boolean mayBlock, WeakReference<? extends BodyOwner> call)
            throws IOException {
        RequestBuilder builder = start(request).method(request.method());
        RequestBody body = request.body();
        Headers headers = request.headers();
        for (int index = 0; index < headers.size(); index++) {
            String name = headers.name(index);
            boolean isSetByBody = (body != null && isFraming(name))
                    || (type != null && name.equalsIgnoreCase("Content-Type"));
            if (!isSetByBody) {
                builder.addHeader(name, headers.value(index));
            }
        }
        if (body != null) {
            RequestBodies.attach(builder, body, type == null ? null : type.toString(), mayBlock, call);
        }
        return builder;
    }

    /** A GET of the URL of {@code request}, with no headers yet. */
    static RequestBuilder start(Request request) {
        String url = withoutUserInfo(request.url()).toString();
        return RequestBuilder.of(url).attribute(BerthCallFactory.REQUEST, request);
    }

    static boolean wantsDecoding(Request request) {
        return request.header("Accept-Encoding") == null && request.header("Range") == null;
    }

    /** Berth would send it as credentials, which OkHttp never does. */
    private static HttpUrl withoutUserInfo(HttpUrl url) {
        boolean hasNone = url.username().isEmpty() && url.password().isEmpty();
        return hasNone ? url : url.newBuilder().username("").password("").build();
    }

    private static boolean isFraming(String name) {
        return name.equalsIgnoreCase("Content-Length") || name.equalsIgnoreCase("Transfer-Encoding");
    }
}
