import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HexFormat;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;

/** What the consumers call. It prints its loopback port, and serves until its input ends. */
final class Server {
    private static final byte[] HELLO = "hello".getBytes(UTF_8);
    private static final byte[] HELLO_IN_BROTLI = HexFormat.of().parseHex("0b028068656c6c6f03");
    private static final byte[] HELLO_IN_ZSTD = HexFormat.of().parseHex("28b52ffd200529000068656c6c6f");

    private Server() {}

    public static void main(String[] args) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/plain", call -> answer(call, HELLO, "ETag", "\"1\""));
        server.createContext("/gzip", call -> answer(call, gzip(HELLO), "Content-Encoding", "gzip"));
        server.createContext("/deflate", call -> answer(call, deflate(HELLO), "Content-Encoding", "deflate"));
        server.createContext("/br", call -> answer(call, HELLO_IN_BROTLI, "Content-Encoding", "br"));
        server.createContext("/zstd", call -> answer(call, HELLO_IN_ZSTD, "Content-Encoding", "zstd"));
        server.createContext("/login", call -> answer(call, HELLO, "Set-Cookie", "id=7; Domain=berth.test; Path=/"));
        server.createContext("/json", call ->
                answer(call, call.getRequestBody().readAllBytes(), "Content-Type", "application/json"));
        server.createContext("/header", call -> {
            String value = String.valueOf(call.getRequestHeaders().getFirst(call.getRequestURI().getQuery()));
            answer(call, value.getBytes(UTF_8), "Content-Type", "text/plain");
        });
        server.createContext("/silent", call -> {});
        server.start();
        System.out.println(server.getAddress().getPort());
        System.in.transferTo(OutputStream.nullOutputStream());
        server.stop(0);
    }

    private static void answer(HttpExchange call, byte[] body, String header, String value) throws IOException {
        try (call) {
            call.getResponseHeaders().add(header, value);
            call.sendResponseHeaders(200, body.length);
            call.getResponseBody().write(body);
        }
    }

    private static byte[] gzip(byte[] plain) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (var output = new GZIPOutputStream(packed)) {
            output.write(plain);
        }
        return packed.toByteArray();
    }

    private static byte[] deflate(byte[] plain) throws IOException {
        var packed = new ByteArrayOutputStream();
        try (var output = new DeflaterOutputStream(packed)) {
            output.write(plain);
        }
        return packed.toByteArray();
    }
}
