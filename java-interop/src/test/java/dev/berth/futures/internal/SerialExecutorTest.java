package dev.berth.futures.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SerialExecutorTest {
    private final Queue<Runnable> turns = new ArrayDeque<>();
    private final SerialExecutor inOrder = SerialExecutor.forReports(turns::add);
    private final List<Integer> heard = new ArrayList<>();

    @Test
    void aListenerThatFallsTooFarBehindMissesOnlyTheOldestReports() {
        int count = SerialExecutor.MAX_WAITING_REPORTS + 10;
        reportAndDrain(0, count);
        reportAndDrain(count, count + 3);
        assertThat(heard).isEqualTo(IntStream.range(10, count + 3).boxed().toList());
    }

    private void reportAndDrain(int from, int until) {
        IntStream.range(from, until).forEach(report -> inOrder.execute(() -> heard.add(report)));
        assertThat(turns).hasSize(1);
        while (!turns.isEmpty()) {
            turns.remove().run();
        }
    }
}
