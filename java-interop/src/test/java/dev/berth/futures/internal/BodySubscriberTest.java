package dev.berth.futures.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.concurrent.Flow;
import kotlin.Unit;
import org.junit.jupiter.api.Test;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowSubscriberBlackboxVerification;
import org.testng.ITestNGListener;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;

/** Runs the Reactive Streams TCK, which is written for TestNG. */
class BodySubscriberTest {
    @Test
    void passesTheTck() {
        TestListenerAdapter results = new TestListenerAdapter();
        TestNG runner = new TestNG(false);
        runner.setVerbose(0);
        runner.setTestClasses(new Class<?>[] {Verification.class});
        runner.addListener((ITestNGListener) results);
        runner.run();

        assertThat(results.getFailedTests()).extracting(ITestResult::getThrowable).isEmpty();
        assertThat(results.getPassedTests()).extracting(ITestResult::getName)
                .hasSizeGreaterThanOrEqualTo(11)
                .contains("required_spec201_blackbox_mustSignalDemandViaSubscriptionRequest");
        assertThat(results.getSkippedTests()).extracting(ITestResult::getName)
                .allMatch(name -> name.startsWith("untested"));
    }

    public static final class Verification extends FlowSubscriberBlackboxVerification<ByteBuffer> {
        public Verification() {
            super(new TestEnvironment(5000, 50));
        }

        @Override
        public Flow.Subscriber<ByteBuffer> createFlowSubscriber() {
            CallbackExecutor callbacks = new CallbackExecutor(null, false);
            callbacks.retire();
            return new BodySubscriber((bytes, offset, length, caller) -> Unit.INSTANCE, callbacks);
        }

        @Override
        public ByteBuffer createElement(int element) {
            return ByteBuffer.allocate(element);
        }
    }
}
