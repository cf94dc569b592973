package dev.berth.internal.engine

/** What a call must close. Each is closed once, outside the lock, whichever threads add and close. */
internal class OwnedResources {
    /** Null once all have been closed. */
    private var open: ArrayList<AutoCloseable>? = ArrayList(2)

    /** One that comes too late is closed now. */
    fun add(resource: AutoCloseable) {
        synchronized(this) { open?.add(resource) } ?: resource.close()
    }

    fun closeEarly(isDone: (AutoCloseable) -> Boolean) {
        val done = synchronized(this) { open?.run { filter(isDone).onEach(::remove) } }
        done?.forEach(AutoCloseable::close)
    }

    /** Newest first, so that an upload is stopped before its source is closed. False if that was done before. */
    fun closeAll(): Boolean {
        val all = synchronized(this) { open.also { open = null } } ?: return false
        all.asReversed().forEach(AutoCloseable::close)
        return true
    }
}
