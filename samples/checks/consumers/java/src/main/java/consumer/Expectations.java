package consumer;

import dev.berth.message.HttpException;
import dev.berth.message.Response;
import java.util.concurrent.CompletableFuture;

final class Expectations {
    private Expectations() {}

    static void expect(Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new AssertionError("Expected " + expected + ", but got " + actual);
        }
    }

    static void expectText(String text, CompletableFuture<Response> call) {
        expect(text, call.join().text());
    }

    static void expectPart(String part, CompletableFuture<Response> call) {
        String whole = call.join().text();
        if (!whole.contains(part)) {
            throw new AssertionError("Expected " + part + " in " + whole);
        }
    }

    static void expectFailure(HttpException.Kind kind, CompletableFuture<?> call) {
        Throwable thrown = call.handle((result, failure) -> failure).join();
        if (!(thrown instanceof HttpException && ((HttpException) thrown).getKind() == kind)) {
            throw new AssertionError("Expected a failure of kind " + kind, thrown);
        }
    }
}
