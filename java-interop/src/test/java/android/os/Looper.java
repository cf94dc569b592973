package android.os;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Stands in for Android's class, which the client finds by name. */
public final class Looper {
    public static final ExecutorService MAIN = Executors.newSingleThreadExecutor(task -> {
        Thread thread = new Thread(task, "android-main");
        thread.setDaemon(true);
        return thread;
    });

    private static final Looper INSTANCE = new Looper();

    private Looper() {}

    public static Looper getMainLooper() {
        return INSTANCE;
    }

    public Thread getThread() {
        Thread current = Thread.currentThread();
        return current.getName().equals("android-main")
                ? current
                : CompletableFuture.supplyAsync(Thread::currentThread, MAIN).join();
    }
}
