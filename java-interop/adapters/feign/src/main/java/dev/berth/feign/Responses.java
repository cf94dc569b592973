package dev.berth.feign;

import dev.berth.futures.FutureResponse;
import dev.berth.message.Headers;
import dev.berth.message.HttpException;
import dev.berth.message.HttpVersion;
import dev.berth.message.ResponseHead;
import feign.Request;
import feign.Request.ProtocolVersion;
import feign.Response;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/** Turns Berth's responses into Feign's. */
final class Responses {
    private Responses() {}

    static Response streamed(Request request, FutureResponse response) {
        Long length = response.getLength();
        Integer shortLength = length == null || length > Integer.MAX_VALUE ? null : Integer.valueOf(length.intValue());
        return headOf(request, response.getHead()).body(new Body(response.inputStream()), shortLength).build();
    }

    static Response buffered(Request request, dev.berth.message.Response response) {
        return headOf(request, response).body(response.bytes()).build();
    }

    private static Response.Builder headOf(Request request, ResponseHead head) {
        Headers headers = head.getHeaders();
        Map<String, Collection<String>> fields = new LinkedHashMap<>();
        headers.names().forEach(name -> fields.put(name, headers.all(name)));
        return Response.builder()
                .request(request)
                .protocolVersion(versionOf(head.getVersion()))
                .status(head.getStatus())
                .reason(head.getReason().isEmpty() ? null : head.getReason())
                .headers(fields);
    }

    /** Feign knows nothing newer than HTTP/2. */
    private static ProtocolVersion versionOf(HttpVersion version) {
        switch (version) {
            case HTTP_1_0:
                return ProtocolVersion.HTTP_1_0;
            case HTTP_1_1:
                return ProtocolVersion.HTTP_1_1;
            default:
                return ProtocolVersion.HTTP_2;
        }
    }

    /** A body whose failures have the types that Feign's users catch. */
    private static final class Body extends FilterInputStream {
        Body(InputStream source) {
            super(source);
        }

        @Override
        public int read() throws IOException {
            try {
                return in.read();
            } catch (HttpException failure) {
                throw Failures.translate(failure);
            }
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            try {
                return in.read(into, offset, length);
            } catch (HttpException failure) {
                throw Failures.translate(failure);
            }
        }
    }
}
