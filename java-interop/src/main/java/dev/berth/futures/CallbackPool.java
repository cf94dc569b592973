package dev.berth.futures;

import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The default executor: a thread a core, and more while those are blocked. A cached pool would start a thread for
 * each response of a burst, and a fixed one would let a few blocked callbacks stall every call.
 */
final class CallbackPool implements Executor {
    private static final int BASE_SIZE = Math.max(2, Runtime.getRuntime().availableProcessors());
    private static final long CHECK_MILLIS = 10;
    private static final long IDLE_MILLIS = 10_000;
    private static final int SHRINK_DIVISOR = 8;

    private final Set<Worker> workers = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean isCheckDue = new AtomicBoolean();
    private final ThreadPoolExecutor threads = new ThreadPoolExecutor(
            BASE_SIZE, BASE_SIZE, IDLE_MILLIS, TimeUnit.MILLISECONDS, new LinkedBlockingQueue<>(), Worker::new);
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, task -> {
        Thread thread = new Thread(task, "berth.callback-timer");
        thread.setDaemon(true);
        return thread;
    });

    CallbackPool() {
        endThreadsIdleFor(IDLE_MILLIS);
    }

    @Override
    public void execute(Runnable task) {
        threads.execute(() -> ((Worker) Thread.currentThread()).perform(task));
        checkSoon();
    }

    /** Ends the threads as they fall idle. It is no shutdown, since the calls that closing fails must still report. */
    void retire() {
        endThreadsIdleFor(1);
    }

    private void endThreadsIdleFor(long millis) {
        for (ThreadPoolExecutor executor : Arrays.asList(threads, timer)) {
            executor.setKeepAliveTime(millis, TimeUnit.MILLISECONDS);
            executor.allowCoreThreadTimeOut(true);
        }
    }

    private void checkSoon() {
        if (!isCheckDue.get() && isCheckDue.compareAndSet(false, true)) {
            timer.schedule(this::check, CHECK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private void check() {
        try {
            resize(wantedSize());
        } finally {
            isCheckDue.set(false);
            if (!threads.getQueue().isEmpty()) {
                checkSoon();
            }
        }
    }

    private int wantedSize() {
        int waiting = 0;
        int slow = 0;
        for (Worker worker : workers) {
            Runnable task = worker.task;
            Thread.State state = worker.getState();
            if (task != null && (state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING)) {
                waiting++;
            } else if (task != null && task == worker.taskAtLastCheck) {
                // A thread in blocking I/O counts as runnable, so only the time it takes gives it away.
                slow++;
            }
            worker.taskAtLastCheck = task;
        }
        // If tasks wait, the queued ones probably will too, so the pool doubles.
        int wanted = BASE_SIZE + slow + waiting + Math.min(waiting, threads.getQueue().size());
        int size = threads.getCorePoolSize();
        return Math.max(wanted, size - 1 - size / SHRINK_DIVISOR);
    }

    private void resize(int size) {
        if (size > threads.getCorePoolSize()) {
            threads.setMaximumPoolSize(size);
            threads.setCorePoolSize(size);
        } else if (size < threads.getCorePoolSize()) {
            threads.setCorePoolSize(size);
            threads.setMaximumPoolSize(size);
        }
    }

    private final class Worker extends Thread {
        private volatile @Nullable Runnable task;
        private @Nullable Runnable taskAtLastCheck;

        Worker(Runnable loop) {
            super(loop, "berth.callback");
            setDaemon(true);
        }

        @Override
        public void run() {
            workers.add(this);
            try {
                super.run();
            } finally {
                workers.remove(this);
            }
        }

        void perform(Runnable next) {
            task = next;
            try {
                next.run();
            } finally {
                task = null;
            }
        }
    }
}
