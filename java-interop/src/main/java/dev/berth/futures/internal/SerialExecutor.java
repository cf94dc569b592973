package dev.berth.futures.internal;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** Runs tasks one at a time, in order, on another executor. What a task throws is ignored. */
public final class SerialExecutor implements Executor {
    public static final int MAX_WAITING_REPORTS = 1 << 16;

    /** A long run of tasks lets others have the thread in between. */
    private static final int TASKS_PER_BATCH = 64;

    private final Executor executor;
    private final int capacity;
    private final Queue<Runnable> waiting = new ArrayDeque<>();
    private boolean isRunning;

    public SerialExecutor(Executor executor) {
        this(executor, Integer.MAX_VALUE);
    }

    private SerialExecutor(Executor executor, int capacity) {
        this.executor = executor;
        this.capacity = capacity;
    }

    /** A server sets the pace of reports. The oldest give way, so that the one that ends a call still arrives. */
    public static SerialExecutor forReports(Executor executor) {
        return new SerialExecutor(executor, MAX_WAITING_REPORTS);
    }

    @Override
    public void execute(Runnable task) {
        if (addAndWake(task)) {
            executor.execute(this::runBatch);
        }
    }

    private void runBatch() {
        for (int done = 0; done < TASKS_PER_BATCH; done++) {
            Runnable task = nextOrRest();
            if (task == null) {
                return;
            }
            new FutureTask<>(task, null).run();
        }
        executor.execute(this::runBatch);
    }

    /** Returns whether a batch must be started. */
    private synchronized boolean addAndWake(Runnable task) {
        if (waiting.size() == capacity) {
            waiting.remove();
        }
        waiting.add(task);
        boolean wasResting = !isRunning;
        isRunning = true;
        return wasResting;
    }

    private synchronized @Nullable Runnable nextOrRest() {
        isRunning = !waiting.isEmpty();
        return waiting.poll();
    }
}
