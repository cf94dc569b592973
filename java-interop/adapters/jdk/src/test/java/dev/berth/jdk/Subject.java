package dev.berth.jdk;

/** The clients that every scenario runs on. The JDK's own is the oracle. */
enum Subject {
    JDK,
    BERTH
}
