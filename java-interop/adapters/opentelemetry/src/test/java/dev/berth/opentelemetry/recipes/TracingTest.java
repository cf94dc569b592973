package dev.berth.opentelemetry.recipes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.berth.futures.FutureClient;
import dev.berth.opentelemetry.BerthTelemetry;
import dev.berth.opentelemetry.TroubledServerKt;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.Scope;
import io.opentelemetry.sdk.OpenTelemetrySdk;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import org.junit.jupiter.api.Test;

class TracingTest {
    @Test
    void chainedCallsShareTheirParent() {
        var exporter = InMemorySpanExporter.create();
        var tracers = SdkTracerProvider.builder().addSpanProcessor(SimpleSpanProcessor.create(exporter)).build();
        var openTelemetry = OpenTelemetrySdk.builder().setTracerProvider(tracers).build();
        Span parent = openTelemetry.getTracer("test").spanBuilder("parent").startSpan();
        Scope scope = parent.makeCurrent();
        var client = new BerthTelemetry(openTelemetry).installOn(FutureClient.builder()).build();
        try (scope; client; var server = TroubledServerKt.troubledServer()) {
            String url = server.url();
            var second = client.get(url).thenCompose(Context.current().wrapFunction(first -> client.get(url)));
            second.join();
            await().until(() -> exporter.getFinishedSpanItems().size() == 2);
        }
        assertThat(exporter.getFinishedSpanItems())
                .allMatch(span -> span.getParentSpanContext().equals(parent.getSpanContext()));
    }
}
