package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("subjects")
class ShutdownTest extends Fixture {
    ShutdownTest(Subject subject) {
        super(subject);
    }

    @Test
    void shutdownRefusesNewCallsAndLetsOthersFinish() throws Exception {
        var mayAnswer = new CountDownLatch(1);
        var server = answer((peer, request) -> {
            mayAnswer.await();
            peer.respond(200, "late");
        });
        var call = client.sendAsync(to(server.url()).build(), BodyHandlers.ofString());
        server.awaitRequests(1);
        invoke("shutdown");

        assertThatThrownBy(() -> fetch(to(server.url()))).isInstanceOf(IOException.class);
        assertThat(invoke("isTerminated")).isEqualTo(false);
        assertThat(awaitTermination(Duration.ofMillis(10))).isEqualTo(false);
        mayAnswer.countDown();
        invoke("close");
        assertThat(invoke("isTerminated")).isEqualTo(true);
        assertThat(call.get().body()).isEqualTo("late");
    }

    @Test
    void shutdownNowFailsCallsAndBodies() throws Exception {
        var silent = stallAfter("");
        var call = client.sendAsync(to(silent.url()).build(), BodyHandlers.ofString());
        InputStream body = client.send(to(stallAfter(HALF_A_BODY).url()).build(), BodyHandlers.ofInputStream()).body();
        silent.awaitRequests(1);
        invoke("shutdownNow");

        assertThatThrownBy(call::get).hasCauseInstanceOf(IOException.class);
        assertThatThrownBy(body::readAllBytes).isInstanceOf(IOException.class);
        assertThat(awaitTermination(PATIENCE)).isEqualTo(true);
        silent.awaitAllClosed();
    }

    @Test
    void anInterruptedCloseFailsTheCalls() throws Exception {
        var silent = stallAfter("");
        var call = client.sendAsync(to(silent.url()).build(), BodyHandlers.ofString());
        silent.awaitRequests(1);
        Thread.currentThread().interrupt();
        invoke("close");

        assertThat(Thread.interrupted()).isTrue();
        assertThatThrownBy(call::get).hasCauseInstanceOf(IOException.class);
    }

    private Object invoke(String method) throws ReflectiveOperationException {
        return declaringClass().getMethod(method).invoke(client);
    }

    private Object awaitTermination(Duration limit) throws ReflectiveOperationException {
        return declaringClass().getMethod("awaitTermination", Duration.class).invoke(client, limit);
    }

    /** From Java 21 on, the calls go through HttpClient's own methods, which shows that they are overridden. */
    private static Class<?> declaringClass() {
        return isInTheJdk() ? HttpClient.class : BerthHttpClient.class;
    }

    private static boolean isInTheJdk() {
        return Runtime.version().feature() >= 21;
    }

    static List<Subject> subjects() {
        return isInTheJdk() ? List.of(Subject.values()) : List.of(Subject.BERTH);
    }
}
