print scalar reverse <STDIN>;
