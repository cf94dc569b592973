package dev.berth.okhttp;

import dev.berth.message.CacheStatus;
import dev.berth.message.ConnectionInfo;
import dev.berth.message.HttpException;
import dev.berth.message.ResponseHead;
import dev.berth.message.TlsInfo;
import dev.berth.message.Url;
import java.util.ArrayList;
import okhttp3.CipherSuite;
import okhttp3.Handshake;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.ResponseBody;
import okhttp3.TlsVersion;
import okio.Buffer;
import okio.BufferedSource;
import org.jspecify.annotations.Nullable;

/** Berth's responses as OkHttp's. */
final class Responses {
    static final boolean IS_OKHTTP_5 = takesTrailers();

    private Responses() {}

    static Response of(Request request, ResponseHead head, StreamedBody body, long startedAtMillis) {
        Response.Builder builder = describe(answeredBy(head, request), head, startedAtMillis);
        // Image loaders tell by these two whether the network was used.
        Response bare = builder.build();
        if (head.getTransfer().getConnection() != null) {
            builder.networkResponse(bare);
        }
        if (head.getCacheStatus() != null && head.getCacheStatus() != CacheStatus.MISS) {
            builder.cacheResponse(bare);
        }
        if (body.contentLength() < 0 && head.getHeaders().contains("Content-Encoding")
                && Requests.wantsDecoding(request)) {
            builder.removeHeader("Content-Encoding").removeHeader("Content-Length");
        }
        if (IS_OKHTTP_5) {
            Trailers.attach(builder, head, body);
        }
        return builder.priorResponse(priorOf(request, head, startedAtMillis)).body(body).build();
    }

    /** One hop's response as it came, for OkHttp's own steps to work on. */
    static Response.Builder unchanged(Request request, ResponseHead head, StreamedBody body, long startedAtMillis) {
        Response.Builder builder = describe(request, head, startedAtMillis).body(body);
        if (IS_OKHTTP_5) {
            Trailers.attach(builder, head, body);
        }
        return builder;
    }

    /** OkHttp 4 wants no body on a prior response, and 5 wants one on every response. */
    static Response withoutBody(Response response) {
        ResponseBody none = IS_OKHTTP_5 ? ResponseBody.create(new byte[0], response.body().contentType()) : null;
        return response.newBuilder().body(none).build();
    }

    /** The answer to a WebSocket's handshake, with {@code content} as its body. */
    static Response of(Request request, ResponseHead head, byte[] content, long startedAtMillis) {
        ResponseBody body = new ResponseBody() {
            private final Buffer buffer = new Buffer().write(content);

            @Override
            public @Nullable MediaType contentType() {
                return typeOf(head);
            }

            @Override
            public long contentLength() {
                return content.length;
            }

            @Override
            public BufferedSource source() {
                return buffer;
            }
        };
        return describe(answeredBy(head, request), head, startedAtMillis)
                .priorResponse(priorOf(request, head, startedAtMillis)).body(body).build();
    }

    /** The response that refused a WebSocket's handshake, if that is how {@code failure} came about. */
    static @Nullable Response refusalIn(Throwable failure, Request request, long startedAtMillis) {
        if (!(failure instanceof HttpException)) {
            return null;
        }
        ResponseHead head = ((HttpException) failure).getHead();
        dev.berth.message.Response whole = ((HttpException) failure).getResponse();
        return head == null ? null : of(request, head, whole == null ? new byte[0] : whole.bytes(), startedAtMillis);
    }

    static @Nullable MediaType typeOf(ResponseHead head) {
        String type = head.getHeaders().get("Content-Type");
        return type == null ? null : MediaType.parse(type);
    }

    static Headers headersOf(dev.berth.message.Headers fields) {
        Headers.Builder headers = new Headers.Builder();
        for (dev.berth.message.Headers.Field field : fields) {
            headers.addUnsafeNonAscii(field.getName(), field.getValue());
        }
        return headers.build();
    }

    private static Response.Builder describe(Request request, ResponseHead head, long startedAtMillis) {
        ConnectionInfo connection = head.getTransfer().getConnection();
        TlsInfo tls = connection == null ? null : connection.getTls();
        return new Response.Builder()
                .request(request)
                .protocol(protocolOf(head))
                .code(head.getStatus())
                .message(head.getReason())
                .headers(headersOf(head.getHeaders()))
                .handshake(tls == null ? null : handshakeOf(tls))
                .sentRequestAtMillis(startedAtMillis)
                .receivedResponseAtMillis(System.currentTimeMillis());
    }

    private static @Nullable Response priorOf(Request request, ResponseHead head, long startedAtMillis) {
        Response prior = null;
        for (ResponseHead earlier : head.getHistory()) {
            prior = describe(followUp(request, earlier), earlier, startedAtMillis).priorResponse(prior).build();
        }
        return prior;
    }

    private static Request answeredBy(ResponseHead head, Request first) {
        return head.getHistory().isEmpty() ? first : followUp(first, head);
    }

    /** {@code first} as it had become when {@code head} answered it, with its tags. */
    private static Request followUp(Request first, ResponseHead head) {
        dev.berth.message.Request sent = head.getRequest();
        Url url = sent.getUrl();
        HttpUrl parsed = HttpUrl.parse(url.getScheme() + "://" + url.getAuthority() + url.getTarget());
        Request.Builder builder = first.newBuilder().url(parsed == null ? first.url() : parsed);
        if (sent.getMethod().equals("GET")) {
            builder.get();
        }
        for (String name : first.headers().names()) {
            if (!sent.getHeaders().contains(name)) {
                builder.removeHeader(name);
            }
        }
        return builder.build();
    }

    static Protocol protocolOf(ResponseHead head) {
        switch (head.getVersion()) {
            case HTTP_1_0:
                return Protocol.HTTP_1_0;
            case HTTP_2:
                return head.getUrl().isSecure() ? Protocol.HTTP_2 : Protocol.H2_PRIOR_KNOWLEDGE;
            default:
                return Protocol.HTTP_1_1;
        }
    }

    private static Handshake handshakeOf(TlsInfo tls) {
        return Handshake.get(
                TlsVersion.forJavaName(tls.getProtocol()),
                CipherSuite.forJavaName(tls.getCipherSuite()),
                new ArrayList<>(tls.getServerCertificates()),
                new ArrayList<>(tls.getClientCertificates()));
    }

    private static boolean takesTrailers() {
        try {
            Class.forName("okhttp3.TrailersSource");
            return true;
        } catch (ClassNotFoundException beforeOkHttp5) {
            return false;
        }
    }
}
