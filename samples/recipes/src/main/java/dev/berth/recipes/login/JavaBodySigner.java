package dev.berth.recipes.login;

import dev.berth.message.Headers;
import dev.berth.message.SigningAuth;
import dev.berth.message.UnsignedRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.function.Function;

final class JavaBodySigner {
    private JavaBodySigner() {}

    static SigningAuth signingWith(Function<byte[], String> signature) {
        return new SigningAuth() {
            @Override
            public void sign(UnsignedRequest request, Headers.Builder headers) throws IOException {
                var body = new ByteArrayOutputStream();
                request.writeBodyTo(body);
                headers.set("X-Signature", signature.apply(body.toByteArray()));
            }
        };
    }
}
