package dev.berth.futures;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs tasks one at a time, in order, on another executor. What a task throws is ignored. */
final class SerialExecutor implements Executor {
    /** A long run of tasks lets others have the thread in between. */
    private static final int TASKS_PER_TURN = 64;

    private final Executor executor;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unfinished = new AtomicInteger();

    SerialExecutor(Executor executor) {
        this.executor = executor;
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        if (unfinished.getAndIncrement() == 0) {
            executor.execute(this::takeTurn);
        }
    }

    private void takeTurn() {
        for (int done = 0; done < TASKS_PER_TURN; done++) {
            new FutureTask<>(tasks.remove(), null).run();
            if (unfinished.decrementAndGet() == 0) {
                return;
            }
        }
        executor.execute(this::takeTurn);
    }
}
