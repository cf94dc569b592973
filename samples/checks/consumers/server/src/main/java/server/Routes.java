package server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** The answer at each path. */
final class Routes extends Handler.Abstract {
    private static final byte[] HELLO = "hello".getBytes(UTF_8);
    private static final byte[] HELLO_IN_BROTLI = HexFormat.of().parseHex("0b028068656c6c6f03");
    private static final byte[] HELLO_IN_ZSTD = HexFormat.of().parseHex("28b52ffd200529000068656c6c6f");

    private final Set<String> refusedOnce = ConcurrentHashMap.newKeySet();

    @Override
    public boolean handle(Request request, Response response, Callback callback) throws IOException {
        Call call = new Call(request, response, callback);
        switch (call.path()) {
            case "/plain" -> call.answer(HELLO);
            case "/gzip", "/deflate", "/br", "/zstd" -> encode(call, call.path().substring(1));
            case "/header" -> call.answer(String.valueOf(call.header(call.query())));
            case "/echo" -> call.with("Content-Type", call.header("Content-Type")).answer(call.body().readAllBytes());
            case "/gunzip" -> call.answer(new GZIPInputStream(call.body()).readAllBytes());
            case "/login" -> call.with("Set-Cookie", "id=7; Domain=berth.test; Path=/").answer(HELLO);
            case "/moved" -> call.status(302).with("Location", "/plain").answer("");
            case "/digest" -> challenge(call);
            case "/busy-once" -> call.status(refusedOnce.add(call.query()) ? 503 : 200).answer(HELLO);
            case "/cut" -> cutUnlessResumed(call);
            case "/events" -> call.with("Content-Type", "text/event-stream").begin("data: ebb\n\ndata: flood\n\n");
            case "/endless" -> call.begin("first\n");
            case "/silent" -> request.addFailureListener(callback::failed);
            default -> call.status(404).answer("");
        }
        return true;
    }

    private static void encode(Call call, String coding) throws IOException {
        call.with("Content-Encoding", coding).answer(switch (coding) {
            case "br" -> HELLO_IN_BROTLI;
            case "zstd" -> HELLO_IN_ZSTD;
            default -> compressHello(coding);
        });
    }

    private static byte[] compressHello(String coding) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (var output = coding.equals("gzip") ? new GZIPOutputStream(packed) : new DeflaterOutputStream(packed)) {
            output.write(HELLO);
        }
        return packed.toByteArray();
    }

    private static void challenge(Call call) {
        String credentials = call.header("Authorization");
        if (credentials == null) {
            call.status(401).with("WWW-Authenticate", "Digest realm=\"port\", nonce=\"1\", qop=\"auth\"").answer("");
        } else {
            call.answer(credentials);
        }
    }

    /** Only a client that resumes ever gets the whole of "hello". */
    private static void cutUnlessResumed(Call call) throws IOException {
        call.with("ETag", "\"1\"");
        if ("bytes=3-".equals(call.header("Range"))) {
            call.status(206).with("Content-Range", "bytes 3-4/5").answer("lo");
        } else {
            call.with("Content-Length", "5").begin("hel");
            call.cut();
        }
    }
}
