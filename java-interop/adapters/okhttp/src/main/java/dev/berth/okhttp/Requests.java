package dev.berth.okhttp;

import dev.berth.futures.RequestBuilder;
import java.io.IOException;
import java.lang.ref.WeakReference;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;

/** OkHttp's requests as Berth's. */
final class Requests {
    private Requests() {}

    /** {@code mayBlock} says whether this thread may wait for the body. */
    static RequestBuilder toBerth(Request request, boolean mayBlock, WeakReference<BerthCall> call) throws IOException {
        RequestBuilder builder = start(request).method(request.method());
        // As in OkHttp, whoever names a coding or a range gets the bytes as they were served.
        builder.decompress(wantsDecoding(request));
        RequestBody body = request.body();
        MediaType type = body == null ? null : body.contentType();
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
